// The two ends of the chain around a polar decoder, for one group of frames.
// `sent` and `decided` are codewords, N / 32 rows each; `llr` is N rows.
#pragma once

#include "chain/channel.hpp"
#include "chain/monitor.hpp"
#include "chain/source.hpp"
#include "polar/crc.hpp"
#include "polar/encoder.hpp"

INLINE void send(PolarCode code, const Philox& philox, Channel channel, Rows<Word> sent, Rows<Real> llr) {
    draw_payload(philox, code.payload_mask(), code.rows(), sent);
    attach_crc(code, sent);
    transform(code.rows(), sent);
    receive(philox, channel, code.rows(), sent, llr);
    pad_short_code(code, llr);
}

// Reports the frames whose payload is wrong or whose CRC fails. Overwrites `decided`.
INLINE void compare(PolarCode code, Rows<Word> sent, Rows<Word> decided, int group, int frame_count,
                    u32* report) {
    const int rows = code.rows();
    Word differences = word(0);
    for (int row = 0; row < rows; row++) differences |= sent[row] ^ decided[row];
    if (ballot(differences != 0u)) {  // the same in all warps of the team
        Word verdict = word(0);
        if (team_rank() == 0) verdict = all_ones_if(fails_crc(code, decided)) & CRC_FAILED;
        team_sync();
        for (int row = team_rank(); row < rows; row += team_size()) decided[row] ^= sent[row];
        transform(rows, decided);
        if (team_rank() == 0) {
            const u32* payload = code.payload_mask();
            for (int row = 0; row < rows; row++) verdict += count_ones(decided[row] & payload[row]);
            report_failures(verdict, group, frame_count, report);
        }
    }
    team_sync();
}
