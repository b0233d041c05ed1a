"""Solves a system from `greenfield export` with PETSc, on any number of processes.

    mpirun -n 2 python3 petsc-solve.py system.petsc solution.petsc [PETSc options]
"""
import sys

import petsc4py

petsc4py.init(sys.argv)
from petsc4py import PETSc

# The matrix is not symmetric. With the preconditioner on the right, the test is of the true residual.
# So small a tolerance needs the second pass of Gram-Schmidt.
DEFAULTS = {
    "ksp_type": "fgmres",
    "ksp_gmres_restart": 60,
    "ksp_gmres_cgs_refinement_type": "refine_always",
    "ksp_rtol": 1e-13,
    "ksp_max_it": 300,
    "pc_type": "hypre",
    "pc_hypre_boomeramg_coarsen_type": "HMIS",
    "pc_hypre_boomeramg_interp_type": "ext+i",
    "pc_hypre_boomeramg_P_max": 4,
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
    PETSc.Sys.Print(f"No convergence: reason {solver.getConvergedReason()}. Try -pc_type lu.")
    sys.exit(1)

target = PETSc.Viewer().createBinary(sys.argv[2], "w")
x.view(target)
target.destroy()
PETSc.Sys.Print(f"{solver.getIterationNumber()} iterations on {PETSc.COMM_WORLD.size} processes")
