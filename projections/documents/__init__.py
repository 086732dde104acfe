"""Invoices and corrections: drafting, evidence and fingerprints, causes, explanations."""
