// Continuous finite elements on one axis: their matrices and their modes.
import type { Axis } from '../../kernels/box.js';
import { unknowns } from '../../kernels/modes.js';
import { symmetricEigensystem, type Eigensystem } from './eigen.js';
import type { LineElement } from './element.js';
import { DenseMatrix } from './matrix.js';

/**
 * `cells` equal elements, on the nodes 0..degree cells. A Neumann end is the natural condition. The last
 * node of a periodic axis is a copy of its first.
 */
export interface ElementAxis extends Axis {
  readonly element: LineElement;
  readonly spacing: number;
}

export function nodeCount({ cells, element }: ElementAxis): number {
  return element.degree * cells + 1;
}

/** The distance of a node from node 0. It may lie past either end. */
export function nodePosition({ element: { degree, nodes }, spacing }: ElementAxis, node: number): number {
  const cell = Math.floor(node / degree);
  return (cell + nodes[node - degree * cell]) * spacing;
}

/** On all nodes. The row and the column of a periodic copy are zero. */
export function massMatrix(axis: ElementAxis): DenseMatrix {
  return assemble(axis, axis.element.mass(), axis.spacing);
}

export function stiffnessMatrix(axis: ElementAxis): DenseMatrix {
  return assemble(axis, axis.element.stiffness(), 1 / axis.spacing);
}

/** The solutions of K v = lambda M v, on all nodes: zero at a Dirichlet end, and with the periodic copy. */
export function axisModes(axis: ElementAxis): Eigensystem {
  const [first, last] = unknowns({ ...axis, cells: nodeCount(axis) - 1 });
  const count = last - first + 1;
  const inner = (matrix: DenseMatrix): DenseMatrix =>
    DenseMatrix.of(count, count, (i, j) => matrix.at(first + i, first + j));
  const { values, vectors } = symmetricEigensystem(inner(stiffnessMatrix(axis)), inner(massMatrix(axis)));
  // The solver knows the constant by its exact zero.
  if (axis.lower !== 'dirichlet' && axis.upper !== 'dirichlet') values[0] = 0;
  const onNodes = DenseMatrix.of(nodeCount(axis), count, (node, k) => {
    const i = original(axis, node) - first;
    return i >= 0 && i < count ? vectors.at(i, k) : 0;
  });
  return { values, vectors: onNodes };
}

/** The node itself, unless it is a periodic copy. */
export function original(axis: ElementAxis, node: number): number {
  return axis.lower === 'periodic' ? node % (nodeCount(axis) - 1) : node;
}

function assemble(axis: ElementAxis, local: DenseMatrix, scale: number): DenseMatrix {
  const { degree } = axis.element;
  const count = nodeCount(axis);
  const matrix = new DenseMatrix(count, count);
  for (let start = 0; start < count - 1; start += degree)
    for (let i = 0; i <= degree; i++)
      for (let j = 0; j <= degree; j++)
        matrix.row(original(axis, start + i))[original(axis, start + j)] += scale * local.at(i, j);
  return matrix;
}
