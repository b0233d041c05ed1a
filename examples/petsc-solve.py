"""Solves a system from `greenfield export` with PETSc, on any number of processes.

    mpirun -n 2 python3 petsc-solve.py system.petsc solution.petsc [PETSc options]
"""
import sys

import petsc4py

petsc4py.init(sys.argv)
from petsc4py import PETSc

# The matrix is not symmetric. With the preconditioner on the right, the test is of the true residual.
DEFAULTS = {
    "ksp_type": "fgmres",
    "ksp_rtol": 1e-13,
    "ksp_max_it": 300,
    "pc_type": "hypre",
}

if len(sys.argv) < 3:
    sys.exit(__doc__)
options = PETSc.Options()
for name, value in DEFAULTS.items():
    if name not in options:
        options[name] = value

source = PETSc.Viewer().createBinary(sys.argv[1], "r")
matrix = PETSc.Mat().load(source)
x, b = matrix.createVecs()
b.load(source)

solver = PETSc.KSP().create()
solver.setOperators(matrix)
solver.setFromOptions()
solver.solve(b, x)
if solver.getConvergedReason() < 0:
    sys.exit(f"No convergence: reason {solver.getConvergedReason()}; try -pc_type lu.")

target = PETSc.Viewer().createBinary(sys.argv[2], "w")
x.view(target)
target.destroy()
PETSc.Sys.Print(f"{solver.getIterationNumber()} iterations on {PETSc.COMM_WORLD.size} processes")
