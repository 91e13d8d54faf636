// Runs one kernel in a process of its own. Each argument comes on stdin as its size and its bytes, and each
// array goes back on stdout.
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <tuple>
#include <type_traits>

struct Argument {
    unsigned long long size;
    void* bytes;
};
static Argument arrays[32];
static int array_count;

template <class Type>
Type read_argument() {
    Argument argument;
    if (fread(&argument.size, 8, 1, stdin) != 1) abort();
    argument.bytes = aligned_alloc(64, argument.size / 64 * 64 + 64);
    if (fread(argument.bytes, 1, argument.size, stdin) != argument.size) abort();
    if constexpr (std::is_pointer_v<Type>) {
        arrays[array_count++] = argument;
        return static_cast<Type>(argument.bytes);
    } else {
        return *static_cast<Type*>(argument.bytes);
    }
}

template <class... Types>
void serve(void (*kernel)(Types...)) {
    std::apply(kernel, std::tuple<Types...>{read_argument<Types>()...});
    for (int i = 0; i < array_count; i++) fwrite(arrays[i].bytes, 1, arrays[i].size, stdout);
}
