/* 8 KiB of RAM at address 0, where the CPU starts. It sets the stack pointer itself. */
ENTRY(start)
SECTIONS {
    . = 0;
    .text : { *(.start) *(.text*) }
    .rodata : { *(.rodata* .srodata*) }
}
