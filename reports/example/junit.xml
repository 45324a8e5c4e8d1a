<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="segcheck" tests="88" skipped="1" failures="6" errors="0">
    <testsuite name="s7s-2012.hex against s7s" tests="88" skipped="1" errors="0" failures="6">
        <properties>
            <property name="Firmware" value="s7s-2012.hex"/>
            <property name="SHA-256" value="7c17be725b74f3154d573a93a7d4b5514fe13dcf170fd1542d3fd448976475a5"/>
            <property name="Spec" value="s7s, on the board s7s"/>
            <property name="Rig" value="emulator (emulated, read by camera)"/>
            <property name="Cases" value="11421, full profile"/>
            <property name="Seed" value="1"/>
            <property name="Device use" value="6966 s, 10405 settings stored"/>
            <property name="Deadlines" value="ready in 2000 ms, shown in 100 ms, stored in 500 ms"/>
            <property name="Made by" value="segcheck 0.2.0"/>
            <property name="Stack" value="344 of 840 bytes at its deepest, and 378 with the deepest interrupt on top"/>
            <property name="Command" value="segcheck run --firmware s7s-2012.hex --rig emulator --profile full --seed 1"/>
        </properties>
        <testcase name="verdict" classname="s7s">
            <failure message="5 must findings with no waiver."/>
            <system-out>FAIL</system-out>
        </testcase>
        <testcase name="glyph.hex-values" classname="s7s.glyph"/>
        <testcase name="glyph.ascii" classname="s7s.glyph"/>
        <testcase name="glyph.blank" classname="s7s.glyph"/>
        <testcase name="glyph.usual-shape" classname="s7s.glyph"/>
        <testcase name="glyph.table" classname="s7s.glyph">
            <system-out>WARNING (should, on UART, SPI, I2C)
After 50 the display is not as it should be: digit 1, segment D is lit.
  expected            seen
   _                   _
  |_|                 |_|
  |                   |_
Rule     Other printable characters have the shape in the vendor&apos;s table. (Hookup guide, Displayable Data)
Source   0x0404; 0x02ba; 0x03fc
Steps    uart 76 50 look
Command  segcheck send --firmware s7s-2012.hex --rig emulator uart 76 50 look
Triggers 50
</system-out>
        </testcase>
        <testcase name="glyph.no-side-effects" classname="s7s.glyph"/>
        <testcase name="glyph.shows-in-time" classname="s7s.glyph"/>
        <testcase name="glyph.holds" classname="s7s.glyph"/>
        <testcase name="glyph.power-up" classname="s7s.glyph"/>
        <testcase name="cursor.starts-left" classname="s7s.cursor"/>
        <testcase name="cursor.advances" classname="s7s.cursor"/>
        <testcase name="cursor.wraps" classname="s7s.cursor"/>
        <testcase name="cursor.moves" classname="s7s.cursor"/>
        <testcase name="cursor.out-of-range-ignored" classname="s7s.cursor"/>
        <testcase name="cursor.no-side-effects" classname="s7s.cursor"/>
        <testcase name="clear.digits" classname="s7s.clear"/>
        <testcase name="clear.points" classname="s7s.clear"/>
        <testcase name="clear.cursor" classname="s7s.clear"/>
        <testcase name="clear.no-data-byte" classname="s7s.clear"/>
        <testcase name="clear.no-side-effects" classname="s7s.clear"/>
        <testcase name="clear.rewrite-flicker" classname="s7s.clear"/>
        <testcase name="decimal.points" classname="s7s.decimal"/>
        <testcase name="decimal.colon" classname="s7s.decimal"/>
        <testcase name="decimal.apostrophe" classname="s7s.decimal"/>
        <testcase name="decimal.no-side-effects" classname="s7s.decimal"/>
        <testcase name="brightness.range" classname="s7s.brightness"/>
        <testcase name="brightness.order" classname="s7s.brightness"/>
        <testcase name="brightness.distinct" classname="s7s.brightness"/>
        <testcase name="brightness.repeatable" classname="s7s.brightness"/>
        <testcase name="brightness.stored" classname="s7s.brightness"/>
        <testcase name="brightness.no-side-effects" classname="s7s.brightness"/>
        <testcase name="brightness.bytes-at-full-speed" classname="s7s.brightness"/>
        <testcase name="brightness.power-lost-while-storing" classname="s7s.brightness"/>
        <testcase name="segments.each-led" classname="s7s.segments"/>
        <testcase name="segments.even" classname="s7s.segments"/>
        <testcase name="segments.set" classname="s7s.segments"/>
        <testcase name="segments.points-untouched" classname="s7s.segments"/>
        <testcase name="segments.no-side-effects" classname="s7s.segments"/>
        <testcase name="baud.rates" classname="s7s.baud"/>
        <testcase name="baud.nominal" classname="s7s.baud"/>
        <testcase name="baud.nominal-high" classname="s7s.baud"/>
        <testcase name="baud.out-of-range-ignored" classname="s7s.baud">
            <failure message="After 7f 0c UART does not listen at the right rate: it shows &quot;____&quot; for &quot;F___&quot;. It listens at 9600 baud." type="must">FAIL (must, on UART, SPI, I2C)
After 7f 0c UART does not listen at the right rate: it shows &quot;____&quot; for &quot;F___&quot;. It listens at 9600 baud.
  expected            seen
   _
  |_
  |
Rule     0x7F with a value above 11 is ignored. (Special Commands, Baud Rate Configuration)
Source   0x058c; 0x0520; 0x0540
Steps    uart 76 7f 04 wait=50 uart=19200 7f 0c wait=50 0f look
Command  segcheck send --firmware s7s-2012.hex --rig emulator uart 76 7f 04 wait=50 uart=19200 7f 0c wait=50 0f look
Triggers 7f 0c-75, 7f 77-ff
</failure>
        </testcase>
        <testcase name="baud.stored" classname="s7s.baud"/>
        <testcase name="baud.no-side-effects" classname="s7s.baud"/>
        <testcase name="address.set" classname="s7s.address"/>
        <testcase name="address.out-of-range-ignored" classname="s7s.address"/>
        <testcase name="address.stored" classname="s7s.address"/>
        <testcase name="address.no-side-effects" classname="s7s.address"/>
        <testcase name="factory-reset.no-data-byte" classname="s7s.factory-reset">
            <failure message="After 81 the next byte is lost: it shows &quot;____&quot; for &quot;8___&quot;." type="must">FAIL (must, on UART, SPI, I2C)
After 81 the next byte is lost: it shows &quot;____&quot; for &quot;8___&quot;.
  expected            seen
   _
  |_|
  |_|
Rule     0x81 takes no data byte: the next byte is obeyed. (Special Commands, Factory Reset)
Source   0x0340; 0x0300; 0x0380
Steps    uart 76 81 wait=50 08 look
Command  segcheck send --firmware s7s-2012.hex --rig emulator uart 76 81 wait=50 08 look
Triggers 81
</failure>
        </testcase>
        <testcase name="factory-reset.baud" classname="s7s.factory-reset"/>
        <testcase name="factory-reset.address" classname="s7s.factory-reset"/>
        <testcase name="factory-reset.brightness" classname="s7s.factory-reset"/>
        <testcase name="factory-reset.stored" classname="s7s.factory-reset"/>
        <testcase name="framing.data-bytes" classname="s7s.framing">
            <failure message="The data of 77 76 is taken for a command: it shows &quot;____&quot; for &quot;__.:_.&apos;_&quot;." type="must">FAIL (must, on UART, SPI, I2C)
The data of 77 76 is taken for a command: it shows &quot;____&quot; for &quot;__.:_.&apos;_&quot;.
  expected            seen
             &apos;
         :
         .   .
Rule     A data byte is data whatever its value, and never a command. (Hookup guide, Firmware Overview)
Source   0x0424; 0x0440; 0x0612
Steps    uart 76 77 76 look
Command  segcheck send --firmware s7s-2012.hex --rig emulator uart 76 77 76 look
Triggers 77 76, 79 76, 7a 76, 7b 76, 7c 76, 7d 76 and 3 more
</failure>
        </testcase>
        <testcase name="framing.unspecified-bytes" classname="s7s.framing"/>
        <testcase name="framing.split-command" classname="s7s.framing"/>
        <testcase name="uptime.obeys" classname="s7s.uptime"/>
        <testcase name="uptime.stores" classname="s7s.uptime"/>
        <testcase name="storage.under-traffic" classname="s7s.storage"/>
        <testcase name="storage.many-saves" classname="s7s.storage"/>
        <testcase name="storage.power-loss" classname="s7s.storage"/>
        <testcase name="uart.works" classname="s7s.uart"/>
        <testcase name="uart.ready" classname="s7s.uart"/>
        <testcase name="uart.every-update" classname="s7s.uart"/>
        <testcase name="uart.recovers" classname="s7s.uart"/>
        <testcase name="uart.break-and-noise-at-start-up" classname="s7s.uart"/>
        <testcase name="spi.works" classname="s7s.spi"/>
        <testcase name="spi.ready" classname="s7s.spi"/>
        <testcase name="spi.recovers" classname="s7s.spi"/>
        <testcase name="spi.full-speed-update" classname="s7s.spi">
            <failure message="An update on SPI at the promised speed is lost at some moments, first in try 7: it shows &quot;13.4_&quot; for &quot;12.34&quot;." type="must">FAIL (must, on SPI)
An update on SPI at the promised speed is lost at some moments, first in try 7: it shows &quot;13.4_&quot; for &quot;12.34&quot;.
  expected            seen
       _   _               _
    |  _|  _| |_|       |  _| |_|
    | |_ . _|   |       |  _|.  |
Rule     One whole update at 250 kHz, with no gaps, is shown. (Wiki, Interface Specifications)
Source   0x0150; 0x0124; 0x0180
Steps    gap=1000 spi 76 08 wait-ns=16352979 gap=0 76 01 02 03 04 77 02 gap=1000 look
Command  segcheck send --firmware s7s-2012.hex --rig emulator gap=1000 spi 76 08 wait-ns=16352979 gap=0 76 01 02 03 04 77 02 gap=1000 look
</failure>
        </testcase>
        <testcase name="spi.deselect-in-mid-byte" classname="s7s.spi"/>
        <testcase name="i2c.works" classname="s7s.i2c"/>
        <testcase name="i2c.ready" classname="s7s.i2c"/>
        <testcase name="i2c.every-update" classname="s7s.i2c"/>
        <testcase name="i2c.recovers" classname="s7s.i2c">
            <failure message="After a long transfer I2C is not obeyed again: its address is not acknowledged." type="must">FAIL (must, on I2C)
After a long transfer I2C is not obeyed again: its address is not acknowledged.
  expected        seen
  acknowledged    not acknowledged
Rule     After a flood, a cut transfer or a read that nothing asked for, I2C is obeyed again with no power cycle. (segcheck&apos;s default; the documents give no figure)
Source   0x0e0a; 0x0eb4; 0x0bfa
Steps    i2c 76 i2c 08 01 02 03 04 05 00 0f 08 01 02 03 04 05 00 0f 08 01 02 03 04 05 00 0f 08 01 02 03 04 05 00 0f 08 01 02 03 04 05 00 0f wait=2000 gap=1000 02
Command  segcheck send --firmware s7s-2012.hex --rig emulator i2c 76 i2c 08 01 02 03 04 05 00 0f 08 01 02 03 04 05 00 0f 08 01 02 03 04 05 00 0f 08 01 02 03 04 05 00 0f 08 01 02 03 04 05 00 0f wait=2000 gap=1000 02
</failure>
        </testcase>
        <testcase name="i2c.fast-mode" classname="s7s.i2c"/>
        <testcase name="i2c.own-address-only" classname="s7s.i2c"/>
        <testcase name="i2c.no-stop" classname="s7s.i2c"/>
        <testcase name="hazard.unwritten-memory" classname="s7s.hazard"/>
        <testcase name="hazard.floating-input" classname="s7s.hazard"/>
        <testcase name="hazard.stack" classname="s7s.hazard"/>
        <testcase name="hazard.out-of-bounds" classname="s7s.hazard">
            <skipped message="the firmware file names no variables; give the ELF file"/>
        </testcase>
        <testcase name="hazard.eeprom-wear-idle" classname="s7s.hazard"/>
        <testcase name="hazard.eeprom-wear-traffic" classname="s7s.hazard"/>
        <testcase name="hazard.eeprom-wear-repeat" classname="s7s.hazard">
            <system-out>WARNING (should, on UART, SPI, I2C)
Sending 7a 40 another 4 times changes nothing, and writes the EEPROM 4 times. Its cell 0x000 lasts about 100000 such commands, which is 3 hours at ten a second.
Rule     A setting that is sent again unchanged does not write the EEPROM. (the chip&apos;s datasheet)
Source   0x0f56; 0x05ac; 0x0664
Steps    gap=1000 uart 7a 40 wait=50 7a 40 wait=3050 7a 40 wait=50 7a 40 wait=3050
Command  segcheck send --firmware s7s-2012.hex --rig emulator gap=1000 uart 7a 40 wait=50 7a 40 wait=3050 7a 40 wait=50 7a 40 wait=3050
Triggers 7a 40, 7f 05, 80 2b
</system-out>
        </testcase>
        <testcase name="hazard.contention" classname="s7s.hazard"/>
        <testcase name="hazard.reset" classname="s7s.hazard"/>
    </testsuite>
</testsuites>
