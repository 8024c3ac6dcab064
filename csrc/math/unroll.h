/* For the few loops that a step's cost rests on. Elsewhere, and under -Os, they are plain C. */
#ifndef HF_MATH_UNROLL_H
#define HF_MATH_UNROLL_H

#if defined(__GNUC__) && !defined(__OPTIMIZE_SIZE__)
#define HF_INLINE static inline __attribute__((always_inline))
#define HF_UNROLL _Pragma("GCC unroll 9")
#else
#define HF_INLINE static inline
#define HF_UNROLL
#endif

#endif
