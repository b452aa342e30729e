"""The periodic spline, and the sources that end as one."""
