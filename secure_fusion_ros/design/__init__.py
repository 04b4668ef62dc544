"""Gains for the controller: its model, their analysis and the solvers."""
