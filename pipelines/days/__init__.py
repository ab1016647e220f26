"""The one record of a day: what it holds, how it is loaded, its stage and its rules."""
