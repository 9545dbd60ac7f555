"""The Incentive Auction on a TV market: its clock and VCG, and the rules that are the FCC's own.

VHF offers, vacancy, stages, impairing stations and the rows of a result belong here.
"""
