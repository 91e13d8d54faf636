// A C entry to the PTX interpreter in vgre's library, whose wheel has no headers.
// These declarations match vgre 0.1.4, which pyproject.toml therefore pins.
#include <cstdio>
#include <exception>
#include <string>

namespace vgre::debug {

struct Dim3 {
    int x, y, z;
};
enum class StopReason { Running, Breakpoint, Step, Exited, Fault };

class PtxInterpreter {
public:
    PtxInterpreter(const std::string& ptx, const std::string& kernel);
    ~PtxInterpreter() { destroy(); }
    void launch(const Dim3& grid, const Dim3& block, void* const* arguments, int argument_count);
    StopReason resume();

private:
    void destroy() asm("_ZN4vgre5debug14PtxInterpreterD2Ev");  // the one form of its destructor it exports
    alignas(16) char members[8192];                            // more than it has
};

}  // namespace vgre::debug

// `shape` is the grid, then the block. Leaves `fault` empty if every thread ran to its end.
extern "C" void interpret(const char* ptx, const char* kernel, const vgre::debug::Dim3* shape,
                          void* const* arguments, int argument_count, char* fault, int fault_bytes) {
    try {
        vgre::debug::PtxInterpreter interpreter(ptx, kernel);
        interpreter.launch(shape[0], shape[1], arguments, argument_count);
        if (interpreter.resume() != vgre::debug::StopReason::Exited)
            std::snprintf(fault, fault_bytes, "it stopped before its end");
    } catch (const std::exception& error) {
        std::snprintf(fault, fault_bytes, "%s", error.what());
    }
}
