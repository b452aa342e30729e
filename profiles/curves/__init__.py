"""Pitch curves: the periodic spline that holds one, and the shapes, formulas, points and drawings that give one."""
