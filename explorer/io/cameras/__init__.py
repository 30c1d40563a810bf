"""The camera files of other programs, and the point pairs that stand in for one."""
