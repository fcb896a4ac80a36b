"""One start on one thread: Newton beside IPOPT, Fatrop and `trust-constr`.

Other solvers get the same problem, steps and start, on one thread. IPOPT and Fatrop run through CasADi with exact
Hessians, in both angle and vertex coordinates, and the faster counts. Building their model is not timed. They stop at a
tolerance of 10⁻⁶ or after 6 s of processor time, and Undula when a step promises less than 10⁻¹⁰ of the energy.

The chains' ratios are geometric means over 16 cases, of which 13 are outside files. A run that ends in another local
minimum or at its time limit counts as solved. Failures are left out: Undula fails on one case, and IPOPT on another.
CasADi's functions are not compiled, since that takes longer than all the solves. If they took no time, the ratio to the
faster solver would be 8.

For a skeleton, the two sets of coordinates are its joints and its bones. The others keep the joints' limits as
inequalities, and Undula by a penalty that begins inside them, so its energy is a little higher in the same minimum.
There it stops at 10⁻⁵ of the energy, as it does in any solve with limits.
"""
