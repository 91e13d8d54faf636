// The chain after a polar decoder, for one group of frames. `sent` and `decided` are codewords, N / 32 rows
// each; `llr` is StoredLlrs of code.hpp, or the like.
#pragma once

#include "chain/monitor.hpp"
#include "codes/polar/encoder.hpp"

// Whether the LLRs favour `decided` over `sent`, by more than rounding could make of a tie. One warp's work.
template <class Channel>
STAGE Mask is_likelier(int rows, Channel channel, Rows<Word> sent, Rows<Word> decided, Mask wanted) {
    Real lead = real(0), size = real(0);
    for (int row = 0; row < rows; row++) {
        const Word bits = sent[row], differences = (bits ^ decided[row]) & all_ones_if(wanted);
        if (!ballot(differences != 0u)) continue;
        NO_UNROLL for (int first = 0; first < 32; first += Channel::BLOCK) {
            Real llr[Channel::BLOCK], own_lead = real(0), own_size = real(0);
            channel.load(32 * row + first, llr);
            UNROLL for (int i = 0; i < Channel::BLOCK; i++) {
                const int shift = 31 - first - i;
                const Real value = as_real(as_word(llr[i]) & as_word(as_int(differences << shift) >> 31));
                own_lead += flip_sign(value, bits << shift);
                own_size += magnitude(value);
            }
            lead += own_lead;
            size += own_size;
        }
    }
    return lead < size * -1e-5f;
}

// Those of `wanted` for which is_likelier may hold. A source of LLRs that are costly to read has its own.
template <class Channel>
INLINE Mask may_be_likelier(int, const Channel&, Rows<Word>, Rows<Word>, Mask wanted) {
    return wanted;
}

// Reports the frames whose payload is wrong or whose CRC fails. Overwrites `decided`.
template <class Channel>
INLINE void compare(PolarCode code, Channel llr, Rows<Word> sent, Rows<Word> decided, int group,
                    int frame_count, u32* report) {
    const int rows = code.rows();
    Word differences = word(0);
    for (int row = team_rank(); row < rows; row += team_size()) differences |= sent[row] ^ decided[row];
    if (team_any(ballot(differences != 0u))) {
        Word verdict = word(0);
        if (team_rank() == 0) {
            verdict = all_ones_if(fails_crc(code, decided)) & CRC_FAILED;
            const Mask wanted = may_be_likelier(rows, llr, sent, decided, verdict == 0u);
            verdict |= all_ones_if(is_likelier(rows, llr, sent, decided, wanted)) & LIKELIER;
        }
        team_sync();
        for (int row = team_rank(); row < rows; row += team_size()) decided[row] ^= sent[row];
        recover_message(code, decided);
        if (team_rank() == 0) {
            const u32* payload = code.payload_mask();
            for (int row = 0; row < rows; row++) verdict += count_ones(decided[row] & payload[row]);
            report_failures(verdict, group, frame_count, report);
        }
    }
    team_sync();
}

INLINE void compare(PolarCode code, Rows<Real> llr, Rows<Word> sent, Rows<Word> decided, int group,
                    int frame_count, u32* report) {
    compare(code, StoredLlrs{llr}, sent, decided, group, frame_count, report);
}
