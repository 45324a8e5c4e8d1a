/* Delay loops of every width that avr-gcc and avr-libc write. */

#include <stdint.h>
#include <util/delay_basic.h>

volatile uint8_t turns;

int main(void)
{
    for (;;) {
        _delay_loop_1(turns++);
        _delay_loop_2(turns * 3 + 1);
#ifdef __OPTIMIZE__
        __builtin_avr_delay_cycles(100);
        __builtin_avr_delay_cycles(5001);
        if (turns % 64 == 0)
            __builtin_avr_delay_cycles(300002);
#endif
        for (uint8_t i = turns; i != 0; i--)
            __asm__ volatile("nop");
    }
}
