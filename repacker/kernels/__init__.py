"""The inner loops, which numba compiles to machine code. Each is called a *kernel*.

`arrays.py` explains the arrays that they take. Call `loading.load` before using them, so that no
time limit pays for compiling.
"""
