// Reports failed frames. The report is a count, a spare word, and then two words for each frame that has
// bit errors or fails its CRC, in no fixed order: its slot, and its bit errors with the flags or'ed in.
#pragma once

#include "lanes/lanes.hpp"

constexpr u32 CRC_FAILED = 1u << 31;
constexpr u32 LIKELIER = 1u << 30;  // the decoder's codeword is likelier than the one sent

INLINE void report_failures(Word verdict, int group, int frame_count, u32* report) {
    if (!ballot(verdict != 0u)) return;
    for_each_lane([&](int lane) {
        const int slot = group * LANES + lane;
        if (slot < frame_count && in_lane(verdict, lane)) {
            u32* entry = report + 2 + 2 * take_ticket(report);
            entry[0] = slot;
            entry[1] = in_lane(verdict, lane);
        }
    });
}
