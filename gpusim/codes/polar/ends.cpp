// Kernels that read a polar decoder's result, and that move frames from and to the caller's arrays.
// Between them, LLRs are [group][N][lane] and codewords [group][N / 32][lane].
#include "codes/polar/compare.hpp"

KERNEL compare_frames(const u32* table, int count, float* llrs, u32* sent, u32* decided, u32* report) {
    const PolarCode code{table};
    for (long long group = team_index(); group * LANES < count; group += team_count()) {
        const long long row = group * code.rows();
        compare(code, rows_of(llrs) + 32 * row, rows_of(sent) + row, rows_of(decided) + row, group, count,
                report);
    }
}

// Takes the frames picks[0 .. count) of the caller's [frame][width] array.
KERNEL load_frames(const u32* table, const float* given, int width, const u32* picks, int count,
                   float* llrs) {
    const PolarCode code{table};
    for (long long group = team_index(); group * LANES < count; group += team_count()) {
        const Rows<Real> llr = rows_of(llrs) + group * code.length();
        const auto received = [&](int i) {
            Real value = real(0);
            for_each_lane([&](int lane) {
                const long long slot = group * LANES + lane;
                in_lane(value, lane) = given[1LL * picks[slot < count ? slot : count - 1] * width + i];
            });
            return maximum(minimum(value, real(LLR_LIMIT)), real(-LLR_LIMIT));
        };
        if constexpr (MAPPED) {
            recover_llrs(code.mapping(), code.length(), received, llr);
        } else {
            for (int i = team_rank(); i < width; i += team_size()) llr[i] = received(i);
        }
        pad_short_code(code, llr);
    }
}

// Writes `bits` payload bits of each to the caller's [frame][width] array, from column `first` on, and
// reports the frames that fail the CRC. Overwrites `decided`.
KERNEL store_frames(const u32* table, const u32* positions, int bits, int first, int width, const u32* picks,
                    int count, u32* decided, unsigned char* payloads, u32* report) {
    const PolarCode code{table};
    for (long long group = team_index(); group * LANES < count; group += team_count()) {
        const Rows<Word> message = rows_of(decided) + group * code.rows();
        if (team_rank() == 0)
            report_failures(all_ones_if(fails_crc(code, message)) & CRC_FAILED, group, count, report);
        team_sync();
        recover_message(code, message);
        for (int i = team_rank(); i < bits; i += team_size()) {
            Word bit = (message[positions[i] / 32] >> (positions[i] % 32)) & 1u;
            for_each_lane([&](int lane) {
                const long long slot = group * LANES + lane;
                if (slot < count) payloads[1LL * picks[slot] * width + first + i] = in_lane(bit, lane);
            });
        }
    }
}

// Row i of each group's `pitch` rows goes to column columns[i] of the caller's [frame][width] array.
KERNEL store_llrs(const u32* columns, int width, int pitch, const u32* picks, int count, float* llrs,
                  float* out) {
    for (long long group = team_index(); group * LANES < count; group += team_count()) {
        for (int i = team_rank(); i < width; i += team_size()) {
            Real value = (rows_of(llrs) + group * pitch)[i];
            for_each_lane([&](int lane) {
                const long long slot = group * LANES + lane;
                if (slot < count) out[1LL * picks[slot] * width + columns[i]] = in_lane(value, lane);
            });
        }
    }
}
