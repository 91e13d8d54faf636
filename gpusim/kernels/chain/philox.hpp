// Philox4x32-10 (Salmon, Moraes, Dror and Shaw, 2011), a frame in each lane.
// The counter is (block, stream, low half of the frame's index, high half).
#pragma once

#include "lanes/lanes.hpp"

enum Stream : u32 { PAYLOAD, NOISE, NOISE_TAIL, FADING, SHIFT };

struct Philox {
    u32 key0, key1;
    Wide frame_low, frame_high;

    // Writes the 4 words of each of COUNT consecutive blocks. A product's high half may come out twisted,
    // which twice is not at all, so words 1 and 3 are always one twist away from words 0 and 2.
    template <int COUNT>
    INLINE void draw(u32 stream, u32 first_block, Word* out) const {
        Wide state[COUNT][4];
        UNROLL for (int i = 0; i < COUNT; i++) {
            state[i][0] = wide(first_block + i);
            state[i][1] = wide(stream);
            state[i][2] = frame_low;
            state[i][3] = twisted(frame_high);
        }
        UNROLL for (u32 round = 0; round < 10; round++) {
            const Wide round_key0 = wide(key0 + round * 0x9E3779B9u);
            const Wide round_key1 = wide(key1 + round * 0xBB67AE85u);
            UNROLL for (int i = 0; i < COUNT; i++) {
                Wide high0, low0, high1, low1;
                multiply(state[i][0], 0xD2511F53u, high0, low0);
                multiply(state[i][2], 0xCD9E8D57u, high1, low1);
                state[i][0] = high1 ^ (state[i][1] ^ round_key0);
                state[i][1] = low1;
                state[i][2] = high0 ^ (state[i][3] ^ round_key1);
                state[i][3] = low0;
            }
        }
        UNROLL for (int i = 0; i < 4 * COUNT; i++) {
            out[i] = narrow(i % 2 ? twisted(state[i / 4][i % 4]) : state[i / 4][i % 4]);
        }
    }
};

// The frames of one launch. Slot i holds frame first + step * i, or with picks first + step * picks[i].
struct Frames {
    u64 first, step;
    const u32* picks;
    int count;

    INLINE int groups() const { return (count + LANES - 1) / LANES; }

    // Lanes past the last frame repeat it; their results are dropped.
    INLINE Philox generator(u32 key0, u32 key1, int group) const {
        Word low = word(0), high = word(0);
        for_each_lane([&](int lane) {
            const int slot = group * LANES + lane < count ? group * LANES + lane : count - 1;
            const u64 frame = first + step * (picks ? picks[slot] : slot);
            in_lane(low, lane) = static_cast<u32>(frame);
            in_lane(high, lane) = static_cast<u32>(frame >> 32);
        });
        return {key0, key1, widen(low), widen(high)};
    }
};
