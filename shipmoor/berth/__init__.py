"""A quasi-static mooring solver (IACS Rec.10 appendix A), on NumPy alone.

Metres and kN. x is forward, y to port and z up, from amidships at the waterline.
A positive moment turns the bow to port.
"""
