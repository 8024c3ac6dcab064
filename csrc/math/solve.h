#ifndef HF_MATH_SOLVE_H
#define HF_MATH_SOLVE_H

enum { MAX_UNKNOWNS = 6 };

/* Equations in the leading count rows and columns. */
typedef struct {
    int count;
    double row[MAX_UNKNOWNS][MAX_UNKNOWNS];
} hf_linear_system;

/* Replace a right-hand side by its solution. Returns the size of the determinant with every row
 * scaled to unit length: 1 for orthogonal equations, 0 for singular ones, which give no solution.
 */
double hf_solve_linear(const hf_linear_system *system, double *vector);

#endif
