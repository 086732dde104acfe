"""What the log comes to.

`readmodels` follow the log; `billing` turns an account's month into bills; `documents` drafts
invoices and corrections; `explaining` shows a line's arithmetic; `work` is what workers run.
"""

from projections.models import Bill, Cause, Document, Explanation, Line, Payable, Unbilled

__all__ = ["Bill", "Cause", "Document", "Explanation", "Line", "Payable", "Unbilled"]
