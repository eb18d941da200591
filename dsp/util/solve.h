/* Small systems of linear equations. */
#pragma once

/* Gauss-Jordan elimination without pivots, so for positive definite matrices. Each of the `count`
 * rows holds as many coefficients and then its right-hand side, which becomes its unknown. */
static inline void solve_in_place(void *rows, int count)
{
    double *cells = rows;
    int width = count + 1;
    for (int pivot = 0; pivot < count; pivot++) {
        const double *own = cells + pivot * width;
        for (double *row = cells; row < cells + count * width; row += width) {
            double factor = row == own ? 0 : row[pivot] / own[pivot];
            for (int column = pivot; column < width; column++)
                row[column] -= factor * own[column];
        }
    }
    for (int i = 0; i < count; i++)
        cells[i * width + count] /= cells[i * width + i];
}
