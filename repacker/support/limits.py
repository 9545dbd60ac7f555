"""The largest inputs that are accepted. Each is far above the national 2015 data set."""

MAX_STATIONS = 100_000
MAX_STATION_ID = 2**31 - 1
MAX_CHANNEL = 200
MAX_LINE_BYTES = 1_000_000
MAX_LINES = 10_000_000
MAX_TABLE_ROWS = 500_000
MAX_COLUMNS = 1_000
MAX_FILE_BYTES = 512 * 2**20  # after unpacking
MAX_WORKBOOK_BYTES = 64 * 2**20  # after unpacking; a workbook's strings are held in memory
MAX_CONSTRAINTS = 200_000_000  # after expanding channel ranges
MAX_PAIR_CHANNELS = 400_000_000  # ordered pairs of neighbors times the span of channels
MAX_NUMBER = 10**13
MAX_WHOLE = 2**63 - 1  # of a seed, or any other whole number that is an argument
MAX_TOTAL_DOLLARS = 9 * 10**18  # of a run's offers; its tables hold 64-bit numbers
MAX_TOTAL_WEIGHT = 10**15  # so that the optimizer's sums stay exact in 64 bits
MAX_SECONDS = 10**8  # of a check's timeout
