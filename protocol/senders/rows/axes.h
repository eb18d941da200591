/* Other programs' axes, named by where their x, y and z point: Unity's "ruf" is right, up, front.
 * The other letters are left, down and back. */
#pragma once

#include <pinna/geometry.h>

struct pinna_vec axes_vec_to_pinna(const char *axes, struct pinna_vec vec);
struct pinna_vec axes_vec_from_pinna(const char *axes, struct pinna_vec vec);
struct pinna_quat axes_quat_to_pinna(const char *axes, struct pinna_quat quat);
struct pinna_quat axes_quat_from_pinna(const char *axes, struct pinna_quat quat);
