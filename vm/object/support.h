// Compiler attributes and the internal assertion, in one place so that the rest of the core is plain C11.
#ifndef PERIGEE_OBJECT_SUPPORT_H
#define PERIGEE_OBJECT_SUPPORT_H

#include <assert.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define NO_INLINE __attribute__((noinline))
#define INTERNAL __attribute__((visibility("hidden"))) // on a declaration, spares an indirection
#define COLD __attribute__((cold, noinline))

// Without tail calls, forced inlining gains no speed overall, and makes the checking builds slow to compile.
#ifdef PERIGEE_TAIL_CALLS
#define ALWAYS_INLINE inline __attribute__((always_inline))
#define INLINE_CALLEES __attribute__((flatten))
#else
#define ALWAYS_INLINE inline
#define INLINE_CALLEES
#endif

// An internal invariant. Builds with checks test it, and the static analyzer may rely on it.
#if defined(PERIGEE_CHECKS) || defined(PERIGEE_STRESS) || defined(__clang_analyzer__)
#include <stdio.h>
#include <stdlib.h>
#define INVARIANT(condition)                                                                                           \
    (LIKELY(condition)                                                                                                 \
         ? (void)0                                                                                                     \
         : ((void)fprintf(stderr, "%s:%d: broken invariant: %s\n", __FILE__, __LINE__, #condition), abort()))
#else
#define INVARIANT(condition) ((void)sizeof(!(condition)))
#endif

// A rule that callers of the C API must keep. Builds with checks name the call that broke it.
#ifdef PERIGEE_CHECKS
#define API_CHECK_IN(call, condition, complaint)                                                                       \
    (LIKELY(condition) ? (void)0 : ((void)fprintf(stderr, "%s: API misuse: %s\n", call, complaint), abort()))
#else
#define API_CHECK_IN(call, condition, complaint) ((void)(call), (void)sizeof(!(condition)))
#endif
#define API_CHECK(condition, complaint) API_CHECK_IN(__func__, condition, complaint)

static_assert(sizeof(void *) == 8 && sizeof(size_t) == 8, "values compare pointers as 64-bit payloads");

static inline size_t smaller_size(size_t left, size_t right) {
    return left < right ? left : right;
}

static inline size_t larger_size(size_t left, size_t right) {
    return left > right ? left : right;
}

#endif
