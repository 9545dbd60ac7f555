"""The files of a small data set, as a mirror serves them."""

FILES = {
    "volumes.csv": b"FacID,Volume\n1,1000\n",
    "station_info.csv": b"FacID,Call,Country,Channel,City,Lat,Lon,DMA,Eligible,Population\n"
    b"1,A,US,20,A,40,101,X,True,5000\n2,B,CA,21,B,40,100,,False,9\n3,C,US,22,C,40,99,X,False,9\n",
    "interference_data/nov2015/Domain.csv": b"DOMAIN,1,14\nDOMAIN,2,14\nDOMAIN,3,15\n",
    "interference_data/nov2015/Interference_Paired.csv": b"CO,14,14,1,2\nCO,14,14,2,1\n",
    "actual_data/open_prices.csv": b"Facility ID,Channel,Go Off-Air\n1,20,9\n3,22,Not Needed\n",
}
