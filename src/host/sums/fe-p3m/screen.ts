// Beams's screen in one dimension: a continuous piecewise polynomial of degree q on a charge's element
// and its two neighbours, with the charge's moments up to degree q. In 3D a screen is a product of three.
//
// Those moments are polynomials of degree q in the charge's position. So a screen is the Lagrange
// interpolant of the basis screens, those of unit charges at the element's q + 1 nodes.
import { invert } from '../../../kernels/dense.js';
import { LineElement } from '../../elements/element.js';
import { DenseMatrix } from '../../elements/matrix.js';

/** The near zone of an element reaches this many elements to each side. */
export const REACH = 3;

export class Screen {
  /** The element of the screens, of degree q, and that of the potential, of degree q + 2. */
  readonly source: LineElement;
  readonly potential: LineElement;
  /** Column a holds basis screen a at the q + 1 nodes. It is zero at the neighbours' other nodes. */
  readonly basis: DenseMatrix;
  /** Column a holds its integrals against the potential's shape functions, over the three elements. */
  private readonly stencil: DenseMatrix;

  constructor(readonly degree: number) {
    this.source = new LineElement(degree);
    this.potential = new LineElement(degree + 2);
    const { nodes } = this.source;
    const p = degree + 2;
    const count = degree + 1;

    // The two end functions continue into the neighbours, as the functions of their far ends.
    const mass = this.potential.mass(this.source);
    const loads = new DenseMatrix(3 * p + 1, count);
    for (let i = 0; i <= p; i++) {
      loads.row(i)[0] += mass.at(i, degree);
      for (let j = 0; j < count; j++) loads.row(p + i)[j] += mass.at(i, j);
      loads.row(2 * p + i)[degree] += mass.at(i, 0);
    }
    // The potential's space holds the powers, so loads give moments exactly. They are about the centre.
    const place = (node: number): number => Math.floor(node / p) + this.potential.nodes[node % p] - 1.5;
    const moments = DenseMatrix.of(count, loads.rows, (l, node) => place(node) ** l).times(loads);
    const wanted = DenseMatrix.of(count, count, (l, a) => (nodes[a] - 0.5) ** l);
    this.basis = new DenseMatrix(count, count, invert(moments.values, count)!).times(wanted);
    this.stencil = loads.times(this.basis);
  }

  /**
   * From the basis screens of a row of elements, and of `halo` more past each end, to the loads at the
   * nodes of that row. With a halo of -1, the row holds the whole of each screen.
   */
  loads(elements: number, halo: number): DenseMatrix {
    const p = this.potential.degree;
    const count = this.degree + 1;
    return DenseMatrix.of(p * elements + 1, count * (elements + 2 * halo), (node, column) => {
      const within = node - p * (Math.floor(column / count) - halo - 1);
      return within >= 0 && within <= 3 * p ? this.stencil.at(within, column % count) : 0;
    });
  }
}
