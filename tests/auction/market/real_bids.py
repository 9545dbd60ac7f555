"""The FCC's results for an auction of a few stations, as the text of each file."""

from auction.market.inputs.fcc_results import FccResults

FILES = {
    "stations": "facility_id,bidder,pre_auction_band,volume,off_air_option,lvhf_option,hvhf_option,"
    "off_air_opening_price,lvhf_opening_price,hvhf_opening_price\n"
    "1,Acme,UHF,1000,Y,N,N,900000,,\n2,Acme,UHF,1000,Y,Y,Y,900000,675000,360000\n"
    "3,Bell,UHF,1000,N,N,Y,,,360000\n9,Far,UHF,5,Y,N,N,4500,,\n",
    "initial_commitments": "facility_id,off_air_option,lvhf_option,hvhf_option\n"
    "1,Preferred,,\n2,Selected,Fallback,Preferred\n3,,,Preferred\n77,Preferred,,\n",
    "bids-stage1": "stage,round,facility_id,round_held_option,bid_option,bid_option_price\n"
    "1,1,1,Go off-air,Go off-air,855000\n1,2,1,Go off-air,Drop out of bidding,\n",
    "winning_bids": "facility_id,winning_bid_option,compensation\n2,Go off-air,700\n",
}
BIDS = (
    "stage,round,facility_id,round_held_option,bid_option,bid_option_price,benchmark_overprice\n"
    "1,1,2,Move to Low-VHF,Move to Low-VHF,200000,60\n1,1,1,Go off-air,Go off-air,855000,\n"
    "1,2,2,Move to Low-VHF,Drop out of bidding,,10\n1,2,1,Go off-air,Drop out of bidding,,\n"
)


def read_results(folder):
    found = FccResults(folder)
    return {s: (p.accepted, p.refused) for s, p in found.participants.items()}, list(found.notices)
