// Kernels that feed a polar decoder and read its result, from the channel or from the caller's arrays.
// Between them, LLRs are [group][N][lane] and codewords [group][N / 32][lane].
#include "polar/link.hpp"

KERNEL send_frames(const u32* table, u32 key0, u32 key1, float llr_mean, int fading, u64 first, u64 step,
                   const u32* picks, int count, u32* sent, float* llrs) {
    const PolarCode code{table};
    const Frames frames{first, step, picks, count};
    for (long long group = team_index(); group < frames.groups(); group += team_count()) {
        send(code, frames.generator(key0, key1, group), {llr_mean, fading},
             rows_of(sent) + group * code.rows(), rows_of(llrs) + group * code.length());
    }
}

KERNEL compare_frames(const u32* table, int count, u32* sent, u32* decided, u32* report) {
    const PolarCode code{table};
    for (long long group = team_index(); group * LANES < count; group += team_count()) {
        const long long row = group * code.rows();
        compare(code, rows_of(sent) + row, rows_of(decided) + row, group, count, report);
    }
}

// Takes the frames picks[0 .. count) of the caller's [frame][position] array.
KERNEL load_frames(const u32* table, const float* given, const u32* picks, int count, float* llrs) {
    const PolarCode code{table};
    for (long long group = team_index(); group * LANES < count; group += team_count()) {
        const Rows<Real> llr = rows_of(llrs) + group * code.length();
        for (int i = team_rank(); i < code.true_length(); i += team_size()) {
            Real value = real(0);
            for_each_lane([&](int lane) {
                const long long slot = group * LANES + lane;
                const long long frame = picks[slot < count ? slot : count - 1];
                in_lane(value, lane) = given[frame * code.true_length() + i];
            });
            llr[i] = maximum(minimum(value, real(LLR_LIMIT)), real(-LLR_LIMIT));
        }
        pad_short_code(code, llr);
    }
}

// Writes their payloads to the caller's [frame][payload bit] array, and reports those that fail the CRC.
KERNEL store_frames(const u32* table, const u32* positions, int payload_bits, const u32* picks, int count,
                    u32* decided, unsigned char* payloads, u32* report) {
    const PolarCode code{table};
    for (long long group = team_index(); group * LANES < count; group += team_count()) {
        const Rows<Word> bits = rows_of(decided) + group * code.rows();
        if (team_rank() == 0)
            report_failures(all_ones_if(fails_crc(code, bits)) & CRC_FAILED, group, count, report);
        team_sync();
        transform(code.rows(), bits);
        for (int i = team_rank(); i < payload_bits; i += team_size()) {
            Word bit = (bits[positions[i] / 32] >> (positions[i] % 32)) & 1u;
            for_each_lane([&](int lane) {
                const long long slot = group * LANES + lane;
                if (slot < count) payloads[1LL * picks[slot] * payload_bits + i] = in_lane(bit, lane);
            });
        }
    }
}
