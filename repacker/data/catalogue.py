"""The catalogue of real datasets: for each name, its files and where they are published."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

HOST = "https://raw.githubusercontent.com"
FCC_PAGE = "http://data.fcc.gov/download/incentive-auctions/Constraint_Files/"
DEFAULT_DATASET = "nov2015"

# Folders on the host, each as owner/repository/commit/path.
SIMULATOR_DATA = (
    "newmanne/SATFC/13d57ca964a0f255550d654e5c567a5953e4791c/simulator/src/dist/simulator_data"
)
_NATIONAL = f"{SIMULATOR_DATA}/interference_data/nov2015"
_SATFC_2013 = "newmanne/SATFC/ba9355fb31fa3a3220d3fc26ebe8627711101a67/deliverable/default"
_BIDS = "newmanne/SATFC/f1cf57a9aeb7576c568d3bc712d1c43a41dd8c19/simulator/src/dist/actualdata"
_THRML = "uhgall/thrml-tv/84ddfa75d821f5b74c8ccd17eafef06d42bacfeb/input"
_NEW_YORK = f"{_THRML}/post-seed1328-st200"
_OKLAHOMA = f"{_THRML}/post-seed87-st50-ch30"
_PRE_AUCTION = f"{_THRML}/fcc-pre-auction"

_DOMAIN = "Domain.csv"
_INTERFERENCE = "Interference_Paired.csv"
PRICE_SHEET = "open_prices.csv"


class PublishedFile(NamedTuple):
    """This is one file of a real dataset.

    Attributes:
        name: Its name in the user's folder.
        blob_id: The id that git gives its content, against which a download is checked.
        locations: Where it is on the host, each as owner/repository/commit/path, to try in turn.
    """

    name: str
    blob_id: str
    locations: tuple[str, ...]


def _file(folder: str, name: str, blob_id: str) -> PublishedFile:
    """Return the entry for a file that is published in one folder, and keeps its name."""
    return PublishedFile(name, blob_id, (f"{folder}/{name}",))


_STATION_FACTS = (  # these small files come first in each dataset, so that a fault shows early
    _file(SIMULATOR_DATA, "volumes.csv", "03931eafc0a9bd0e17059b8ed15bd877c29195ec"),
    _file(SIMULATOR_DATA, "station_info.csv", "941cb67b12ea5a5b9758e6d3da6676fa1721a018"),
)
CATALOGUE: Mapping[str, tuple[PublishedFile, ...]] = MappingProxyType(
    {
        "nov2015": (
            *_STATION_FACTS,
            _file(_NATIONAL, _DOMAIN, "ef8deaeaa397218568004647595028e0e5727be7"),
            PublishedFile(
                name=_INTERFERENCE,
                blob_id="3667ba2ef2d2167104d9ec4be79a5001a24ff1e1",
                locations=(f"{_NATIONAL}/{_INTERFERENCE}", f"{_PRE_AUCTION}/{_INTERFERENCE}"),
            ),
            _file(
                f"{SIMULATOR_DATA}/actual_data",
                PRICE_SHEET,
                "c78f97e7eef7c6394ec76fe1b9215794447875aa",
            ),
        ),
        "us-2013": (
            *_STATION_FACTS,
            PublishedFile(
                name=_DOMAIN,
                blob_id="e18b52a9a50c6f353e4a4a158467255e75e1a1da",
                locations=(f"{_SATFC_2013}/domains.csv",),
            ),
            PublishedFile(
                name=_INTERFERENCE,
                blob_id="7eb106b2a742af3aa0f936b822268ba3e045c91c",
                locations=(f"{_SATFC_2013}/interferences.csv",),
            ),
        ),
        "ny-2015": (
            *_STATION_FACTS,
            _file(_NEW_YORK, _DOMAIN, "94905e0a6ab8b4e971d99feb05fd376779493c00"),
            _file(_NEW_YORK, _INTERFERENCE, "eeef9263f6dcd3e7758a87257493fa1bc398ab8c"),
        ),
        "oklahoma-2015": (
            *_STATION_FACTS,
            _file(_OKLAHOMA, _DOMAIN, "40b38ed3bf0c60714e237f1b548382f7076f5baa"),
            _file(_OKLAHOMA, _INTERFERENCE, "d259a461b0a357f29c8a4022cac1ae1f37306e2b"),
        ),
        "records": (
            *_STATION_FACTS,
            _file(
                _PRE_AUCTION,
                "post_auction_parameters.csv",
                "e630a3a2ac897859a493b7254679dd11f3f64219",
            ),
            _file(_BIDS, "reverse-auction_summary.csv", "b9ed6be8fe91cd5f7731e106081e2fef25bbbb03"),
            _file(_BIDS, "reverse-winning_bids.csv", "6b0406edbe39af16cdf79b9b04789bd198b930a1"),
            _file(
                _BIDS, "reverse-initial_commitments.csv", "b64d1a9debab099db6ba2b79d29561c5a9347075"
            ),
            _file(_BIDS, "reverse-stations.csv", "5c21d2130ce98c2758a989b6b141aee7563247a9"),
            _file(_BIDS, "reverse-bids-stage1.csv", "a44d4499531d6802e18c0619afb3a94c405c7012"),
        ),
    }
)
# These get a station table of their own, since SATFC's bars 64 island stations that the FCC priced.
WITH_STATION_TABLE = ("nov2015", "us-2013", "ny-2015", "oklahoma-2015")
