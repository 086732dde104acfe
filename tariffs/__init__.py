"""What things cost: tariffs as TOML files, their model and checks, rating, money, the calendar.

Nothing here has a database or a clock. The shipped tariffs are in `sheets/`.
"""

from tariffs.loading import check_edition
from tariffs.model import Edition, Plan
from tariffs.problems import Problem, Refused

__all__ = ["Edition", "Plan", "Problem", "Refused", "check_edition"]
