// The check node of density evolution; construction/densities/grid.py describes it and makes its tables.
// A density is bins + 2 probabilities. first_partner is [reach][bins + 1]. This is twice the part of
// the output in which `density` has the smaller magnitude, and so all of it if `other` is the same.
#include "construction/basics.hpp"

EXPORTED void check_node(const double* density, const double* other, int count, int bins, const double* phi,
                         const double* tanh_squared, const int* first_partner, int reach, double* child) {
    const int size = bins + 2;
    Array<double> mass_tail(size + 1), moment_tail(size + 1), mass_counted(size), moment_counted(size);
    for (; count--; density += size, other += size, child += size) {
        for (int j = size - 1; j >= 0; j--) {
            mass_tail[j] = mass_tail[j + 1] + 2 * other[j];
            moment_tail[j] = moment_tail[j + 1] + 2 * other[j] * phi[j];
            mass_counted[j] = moment_counted[j] = 0;
        }
        child[0] = density[0] * (mass_tail[0] - other[0]);
        child[size - 1] = density[size - 1] * other[size - 1];
        for (int drop = 0; drop < reach; drop++) {
            const int* first = first_partner + 1L * drop * (bins + 1);
            for (int i = drop + 1; i <= bins; i++) {
                const double own = first[i] == i ? other[i] : 0;  // the pair (i, i) counts once
                const double mass_reached = mass_tail[first[i]] - own,
                             moment_reached = moment_tail[first[i]] - own * phi[i];
                const double mass = density[i] * (mass_reached - mass_counted[i]);
                const double moment = density[i] * (moment_reached - moment_counted[i]);
                mass_counted[i] = mass_reached;
                moment_counted[i] = moment_reached;
                const double above = phi[i - drop], below = phi[i - drop - 1];
                const double excess = mass * (phi[i] - above) + moment * tanh_squared[i];
                const double lower = least(greatest(excess / (below - above), 0.0), mass);
                child[i - drop - 1] += lower;
                child[i - drop] += mass - lower;
            }
        }
    }
}
