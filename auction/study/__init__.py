"""Many runs of several designs: the study file, its workers, its folder and its tables."""
