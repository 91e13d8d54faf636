// The rare-event estimator's two kernels: one in place of codes/polar/send.cpp, and one that weighs its
// frames. Arrays are laid out as there. A group's `send_words` are (2 N + E) / 32 rows, and its `patterns` as
// many.
#include "codes/polar/encoder.hpp"
#include "simulation/rare/channel.hpp"
#include "simulation/rare/pattern.hpp"
#include "simulation/rare/weigh.hpp"

// `draws` gets two rows to a group: each frame's component, and its fades that hold two shifted bits.
KERNEL send_frames(const u32* table, const u32* channel, u32 key0, u32 key1, u64 first, u64 step,
                   const u32* picks, int count, float* send_reals, u32* send_words, u32* all_sent,
                   float* llrs, const u32* mixture_table, u32* patterns, u32* draws) {
    const PolarCode code{table};
    const Mixture mixture{mixture_table};
    const Frames frames{first, step, picks, count};
    const int rows = code.rows(), sent_rows = MAPPED ? code.mapping().rows() : 0;
    for (long long group = team_index(); group < frames.groups(); group += team_count()) {
        const Philox philox = frames.generator(key0, key1, group);
        const Rows<Word> scratch = rows_of(send_words) + group * (2 * rows + sent_rows);
        const Rows<Word> pattern = rows_of(patterns) + group * (2 * rows + sent_rows);
        const Rows<Word> sent = rows_of(all_sent) + group * rows;
        const Rows<Real> llr = rows_of(llrs) + group * code.length();

        Word random[4], component = word(0), numbers[3] = {};
        philox.draw<1>(SHIFT, 0, random);
        for_each_lane([&](int lane) {
            const u32 own = in_lane(component, lane) = mixture.component(in_lane(random[0], lane));
            UNROLL for (int i = 0; i < 3; i++) in_lane(numbers[i], lane) = mixture.tilt(own)[i];
        });
        const Tilt tilt{as_real(numbers[0]), as_real(numbers[1]), as_real(numbers[2])};
        if (team_rank() == 0) {
            draw_pattern(mixture, philox, component, rows, pattern);
            for (int row = 0; MAPPED && row < rows; row++) {
                pattern[rows + row] = pattern[row] & all_ones_if((component & IN_SIBLING) != 0u);
                pattern[row] ^= pattern[rows + row];
            }
        }
        draw_codeword(code, philox, sent, scratch);  // ends in a team_sync

        const Rows<Word> shifted = pattern + (MAPPED ? 2 * rows : 0);
        if constexpr (MAPPED) {
            const Rows<Real> received = rows_of(send_reals) + group * 32 * sent_rows;
            if (!SYSTEMATIC && code.has_sibling()) draw_codeword(code.sibling(), philox, scratch, scratch);
            select_bits(code.mapping(), code.length(), sent, scratch, scratch + 2 * rows);
            select_bits(code.mapping(), code.length(), pattern, pattern + rows, shifted);
            receive_shifted(philox, channel, tilt, code.mapping().count(), scratch + 2 * rows, shifted,
                            received);
            recover_llrs(code.mapping(), code.length(), [&](int copy) { return received[copy]; }, llr);
        } else {
            receive_shifted(philox, channel, tilt, code.true_length(), sent, shifted, llr);
        }
        pad_short_code(code, llr);
        if (team_rank() == 0) {
            Word pairs = word(0);
            for (int row = 0; FADES == 2 && row < (MAPPED ? sent_rows : rows); row++)
                pairs += count_ones(shifted[row] & (shifted[row] >> 1) & 0x55555555u);
            (rows_of(draws) + 2 * group)[0] = component;
            (rows_of(draws) + 2 * group)[1] = pairs;
        }
    }
}

// `ratios` gets a row to a group. A group's `scratch` is 2 N rows.
KERNEL weigh_frames(const u32* table, const u32* mixture, const u32* schedule, int count, u32* sent,
                    float* llrs, float* scratch, float* ratios) {
    const PolarCode code{table};
    for (long long group = team_index(); group * LANES < count; group += team_count()) {
        const long long row = group * code.rows();
        const Real ratio = log_density_ratio(code, {mixture}, schedule, rows_of(sent) + row,
                                             rows_of(llrs) + 32 * row, rows_of(scratch) + 64 * row);
        if (team_rank() == 0) (rows_of(ratios) + group)[0] = ratio;
    }
}
