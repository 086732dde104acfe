"""From an account's month to its bills. `inputs` reads; all the rest is pure."""
