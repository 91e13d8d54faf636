// The whole chain of the LTE turbo code. Each team, a single warp, takes groups of LANES frames in turn.
// Its scratch is 4 + 8 / WINDOW pitch rows of `reals` and 6 pitch / 32 rows of `words`. With MAPPED, the bits
// are interleaved.
#include CHANNEL
#include "chain/mapping.hpp"
#include "chain/monitor.hpp"
#include "chain/source.hpp"
#include "codes/turbo/encoder.hpp"
#include "decoders/turbo/log_map.hpp"

KERNEL simulate_turbo(const u32* table, const u32* mapping, const u32* channel, u32 key0, u32 key1, u64 first,
                      u64 step, int count, float* reals, u32* words, u32* report) {
    const TurboCode code{table};
    const Frames frames{first, step, nullptr, count};
    const Rows<Real> llr = rows_of(reals) + (4LL + 8 / WINDOW) * code.pitch() * team_index();
    const Rows<Real> posterior = llr + 3 * code.pitch();
    const Rows<Word> sent = rows_of(words) + 6LL * code.rows() * team_index();
    for (int group = team_index(); group < frames.groups(); group += team_count()) {
        const Philox philox = frames.generator(key0, key1, group);
        draw_payload(philox, 0, code.payload_mask(), code.rows(), sent);
        encode_turbo(code, sent);
        if constexpr (MAPPED) {
            const Mapping map{mapping};
            const Rows<Word> selected = sent + 3 * code.rows();
            select_bits(map, 3 * code.pitch(), sent, sent, selected);
            receive(philox, channel, map.count(), selected, posterior);
            recover_llrs(map, 3 * code.pitch(), [&](int copy) { return posterior[copy]; }, llr);
        } else {
            receive(philox, channel, 3 * code.pitch(), sent, llr);
        }
        decode_turbo(code, llr, posterior, posterior + code.pitch());
        Word bit_errors = word(0);
        for (int i = 0; i < code.size(); i++) {
            bit_errors += (all_ones_if(posterior[i] < 0.0f) ^ sent[i / 32] >> (i % 32)) & 1u;
        }
        report_failures(bit_errors, group, count, report);
    }
}
