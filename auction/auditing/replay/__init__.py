"""The auction's rules a second time, as plainly as they can be written.

To learn the rules, read `who_bids`, `statuses`, `whole_auction`, `one_stage` and `scores`, in that
order. Nothing here shares a rule with the auction itself.
"""
