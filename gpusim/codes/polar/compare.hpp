// The chain after a polar decoder, for one group of frames. `sent` and `decided` are codewords, N / 32 rows
// each; `llr` is N rows.
#pragma once

#include "chain/monitor.hpp"
#include "codes/polar/encoder.hpp"

// Whether the LLRs favour `decided` over `sent`, by more than rounding could make of a tie. One warp's work.
STAGE Mask is_likelier(int rows, Rows<Real> llr, Rows<Word> sent, Rows<Word> decided, Mask wanted) {
    Real lead = real(0), size = real(0);
    for (int row = 0; row < rows; row++) {
        Word differences = (sent[row] ^ decided[row]) & all_ones_if(wanted), bits = sent[row];
        if (!ballot(differences != 0u)) continue;
        for (int i = 31; i >= 0; i--, differences += differences, bits += bits) {
            const Word value = as_word(llr[32 * row + i]) & as_word(as_int(differences) >> 31);
            lead += flip_sign(as_real(value), bits);
            size += magnitude(as_real(value));
        }
    }
    return lead < size * -1e-5f;
}

// Reports the frames whose payload is wrong or whose CRC fails. Overwrites `decided`.
INLINE void compare(PolarCode code, Rows<Real> llr, Rows<Word> sent, Rows<Word> decided, int group,
                    int frame_count, u32* report) {
    const int rows = code.rows();
    Word differences = word(0);
    for (int row = 0; row < rows; row++) differences |= sent[row] ^ decided[row];
    if (ballot(differences != 0u)) {  // the same in all warps of the team
        Word verdict = word(0);
        if (team_rank() == 0) {
            verdict = all_ones_if(fails_crc(code, decided)) & CRC_FAILED;
            verdict |= all_ones_if(is_likelier(rows, llr, sent, decided, verdict == 0u)) & LIKELIER;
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
