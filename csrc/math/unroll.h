/* For the few loops that a step's cost rests on. Elsewhere, and under -Os, they are plain C. */
#ifndef HF_MATH_UNROLL_H
#define HF_MATH_UNROLL_H

#if defined(__GNUC__) && !defined(__OPTIMIZE_SIZE__)
#define HF_INLINE static inline __attribute__((always_inline))
#define HF_UNROLL _Pragma("GCC unroll 9")
#define HF_ALIGNED(pointer, bytes) __builtin_assume_aligned(pointer, bytes)
#else
#define HF_INLINE static inline
#define HF_UNROLL
#define HF_ALIGNED(pointer, bytes) (pointer)
#endif

/* For a long body: in one copy, it costs a few instructions and saves kilobytes. */
#ifdef HF_SMALL_FLASH
#define HF_UNROLL_IF_ROOM _Pragma("GCC unroll 1")
#define HF_INLINE_IF_ROOM static __attribute__((noipa))
#else
#define HF_INLINE_IF_ROOM HF_INLINE
#define HF_UNROLL_IF_ROOM HF_UNROLL
#endif

#endif
