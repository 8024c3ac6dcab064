/* Linkage and visibility of the public declarations. Everything outside them is hidden. */
#ifndef HILLFRAME_API_H
#define HILLFRAME_API_H

#ifdef __GNUC__
#define HF_VISIBLE_BEGIN _Pragma("GCC visibility push(default)")
#define HF_VISIBLE_END _Pragma("GCC visibility pop")
#else
#define HF_VISIBLE_BEGIN
#define HF_VISIBLE_END
#endif

/* clang-format off */
#ifdef __cplusplus
#define HF_BEGIN_API extern "C" { HF_VISIBLE_BEGIN
#define HF_END_API HF_VISIBLE_END }
#else
#define HF_BEGIN_API HF_VISIBLE_BEGIN
#define HF_END_API HF_VISIBLE_END
#endif
/* clang-format on */

#endif
