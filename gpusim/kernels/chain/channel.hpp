// What a channel's header defines: bits in, LLRs out. The parameter CHANNEL names that header.
// Bits are rows of words, bit j of row r being bit 32 r + j. LLRs are a row for each bit; a channel may fill
// them up to a multiple of 32. `channel` is the table that its Python half made.
#pragma once

#include "chain/philox.hpp"

STAGE void receive(const Philox philox, const u32* channel, int count, Rows<Word> bits, Rows<Real> llr);

INLINE Real number_at(const u32* table, int place) { return as_real(word(table[place])); }
