/* Raises each interrupt through avr-libc's names for registers, bits and vectors, and notes which handler ran. */

#include <avr/interrupt.h>
#include <avr/io.h>
#include <util/delay_basic.h>

#ifdef UCSRA /* An ATtiny. */
#define TIMSK0 TIMSK
#define TIMSK1 TIMSK
#define UCSR0B UCSRB
#define UBRR0L UBRRL
#define DATA UDR
#define RXEN0 RXEN
#define RXCIE0 RXCIE
#define TXEN0 TXEN
#define TXCIE0 TXCIE
#define EICRA MCUCR
#define EIMSK GIMSK
#define PCICR GIMSK
#define WDT_vect WDT_OVERFLOW_vect
#ifndef USART_RX_vect
#define USART_RX_vect USART0_RX_vect
#define USART_TX_vect USART0_TX_vect
#endif
#ifndef PCIE0
#define PCIE0 PCIE
#endif
#ifndef PCMSK0
#define PCMSK0 PCMSK
#endif
#ifndef PCINT0_vect
#define PCINT0_vect PCINT_vect
#endif
#ifndef WDTCSR
#define WDTCSR WDTCR
#endif
#else
#define DATA UDR0
#endif

/* The only variable, and so the first bytes of RAM. */
volatile struct {
    uint8_t count, received, order[10];
} seen;

#define NOTE(vector, number, silence)      \
    ISR(vector)                            \
    {                                      \
        seen.order[seen.count++] = number; \
        silence;                           \
    }

NOTE(INT0_vect, 1, EIMSK = 0)
NOTE(INT1_vect, 2, EIMSK = 0)
NOTE(PCINT0_vect, 3, PCICR = 0)
NOTE(TIMER0_COMPA_vect, 4, TIMSK0 = 0)
NOTE(TIMER0_COMPB_vect, 5, TIMSK0 = 0)
NOTE(TIMER1_COMPB_vect, 6, TIMSK1 = 0)
NOTE(TIMER1_OVF_vect, 7, TIMSK1 = 0)
NOTE(USART_RX_vect, 8, (seen.received = DATA, UCSR0B = 0))
NOTE(USART_TX_vect, 9, UCSR0B = 0)
NOTE(WDT_vect, 10, WDTCSR = 0)

/* Long enough for the watchdog's 16 ms. */
static void wait(void) { _delay_loop_2(40000); }

int main(void)
{
    DDRB = _BV(PB1);
    DDRD = _BV(PD2) | _BV(PD3);
    EICRA = _BV(ISC00) | _BV(ISC10);
    OCR0A = OCR0B = 200;
    OCR1B = 2000;
    TCCR0B = _BV(CS01);
    TCCR1B = _BV(CS10);
    UBRR0L = 51;
    sei();
    EIMSK = _BV(INT0), PORTD |= _BV(PD2), wait();
    EIMSK = _BV(INT1), PORTD |= _BV(PD3), wait();
    PCMSK0 = _BV(PB1), PCICR = _BV(PCIE0), PORTB |= _BV(PB1), wait();
    TIMSK0 = _BV(OCIE0A), wait();
    TIMSK0 = _BV(OCIE0B), wait();
    TIMSK1 = _BV(OCIE1B), wait();
    TIMSK1 = _BV(TOIE1), wait();
    UCSR0B = _BV(RXEN0) | _BV(RXCIE0), wait();
    UCSR0B = _BV(TXEN0) | _BV(TXCIE0), DATA = '\n', wait();
    WDTCSR = _BV(WDIE), wait();
    for (;;) {
    }
}
