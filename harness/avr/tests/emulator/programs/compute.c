/* Endless arithmetic with no delay loop and no peripheral: checksums, division, sorting, recursion,
 * a jump table, reads from flash and, where there is room, floating point. */

#include <avr/io.h>
#include <avr/pgmspace.h>
#include <stdint.h>
#include <string.h>

#define COUNT 16

static const uint8_t primes[] PROGMEM = {2, 3, 5, 7, 11, 13, 17, 19};
static uint32_t seed = 2463534242UL;
static int16_t numbers[COUNT];
volatile uint32_t result;

static uint32_t next_random(void)
{
    seed ^= seed << 13;
    seed ^= seed >> 17;
    return seed ^= seed << 5;
}

static uint16_t crc16(const uint8_t *bytes, uint8_t count)
{
    uint16_t crc = 0xffff;
    while (count--) {
        crc ^= *bytes++;
        for (uint8_t bit = 0; bit < 8; bit++)
            crc = crc & 1 ? crc >> 1 ^ 0xa001 : crc >> 1;
    }
    return crc;
}

static void sort(void)
{
    for (uint8_t sorted = 1; sorted < COUNT; sorted++) {
        int16_t number = numbers[sorted];
        uint8_t place = sorted;
        while (place > 0 && numbers[place - 1] > number)
            place--;
        memmove(numbers + place + 1, numbers + place, (sorted - place) * sizeof number);
        numbers[place] = number;
    }
}

static uint8_t fibonacci(uint8_t n)
{
    return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2);
}

static int32_t mix(uint8_t choice, int16_t a, int16_t b)
{
    switch (choice % 8) {
    case 0: return (int32_t)a * b;
    case 1: return (int8_t)a * (uint8_t)b;
    case 2: return a / (b | 1);
    case 3: return (uint16_t)a % pgm_read_byte(primes + (b & 7));
    case 4: return a >> (b & 15);
    case 5: return fibonacci(a & 3);
#if FLASHEND > 0x1000
    case 6: return (int32_t)((float)a * 1.5f / (float)(b | 1) + 0.25f);
#endif
    default: return -a ^ ~b;
    }
}

int main(void)
{
    for (;;) {
        for (uint8_t i = 0; i < COUNT; i++)
            numbers[i] = next_random();
        sort();
        for (uint8_t i = 1; i < COUNT; i++)
            result += mix(numbers[i], numbers[i - 1], numbers[COUNT - i]);
        result ^= crc16((const uint8_t *)numbers, sizeof numbers);
    }
}
