"""Lifecycle events replayed into subscriptions, aircraft and groups, and the rules they must keep.

Replay is pure and never raises: it notes a `Fault` and goes on, so one run finds them all.
"""
