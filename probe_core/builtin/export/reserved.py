"""The words that a name in exported code must avoid."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Keywords, predefined macros, and the library functions that compilers know without a header.
C = _words("""
    alignas alignof asm auto bool break case char const constexpr continue default do double else
    enum extern false float for goto if inline int long nullptr register restrict return short
    signed sizeof static static_assert struct switch thread_local true typedef typeof union unsigned
    void volatile while main linux unix i386 NULL
    abort abs alloca bcmp bcopy bzero calloc exit ffs ffsl ffsll fork free imaxabs index labs llabs
    malloc printf putc putchar puts realloc rindex scanf toascii tolower toupper isalnum isalpha
    isascii isblank iscntrl isdigit isgraph isinf islower isnan isprint ispunct isspace isupper
    isxdigit memchr memcmp memcpy memmove memset strcat strchr strcmp strcpy strdup strlen strstr
    acos asin atan atan2 cabs carg cbrt ceil conj copysign cos cosh erf exp exp10 exp2 fabs fdim
    finite floor fma fmax fmin fmod gamma hypot j0 j1 jn log log10 log2 logb modf nan pow pow10
    remainder rint round signbit sin sinh sqrt tan tanh trunc y0 y1 yn
""")

C_PATTERN = r"\w+_t|[A-Z]\w*_(MIN|MAX|WIDTH|C)"
"""The names that <stdint.h> may define."""

# SystemVerilog's too, since many tools read every file as that.
VERILOG = _words("""
    accept_on alias always always_comb always_ff always_latch and assert assign assume automatic
    before begin bind bins binsof bit bool break buf bufif0 bufif1 byte case casex casez cell
    chandle checker class clocking cmos config const constraint context continue cover covergroup
    coverpoint cross deassign default defparam design disable dist do edge else end endcase
    endchecker endclass endclocking endconfig endfunction endgenerate endgroup endinterface
    endmodule endpackage endprimitive endprogram endproperty endsequence endspecify endtable endtask
    enum event eventually expect export extends extern final first_match for force foreach forever
    fork forkjoin function generate genvar global highz0 highz1 if iff ifnone ignore_bins
    illegal_bins implements implies import incdir include initial inout input inside instance int
    integer interconnect interface intersect join join_any join_none large let liblist library local
    localparam logic longint macromodule matches medium modport module nand negedge nettype new
    nexttime nmos nor noshowcancelled not notif0 notif1 null or output package packed parameter pmos
    posedge primitive priority program property protected pull0 pull1 pulldown pullup
    pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase randsequence rcmos real realtime
    ref reg reject_on release repeat restrict return rnmos rpmos rtran rtranif0 rtranif1 s_always
    s_eventually s_nexttime s_until s_until_with scalared sequence shortint shortreal showcancelled
    signed small soft solve specify specparam static string strong strong0 strong1 struct super
    supply0 supply1 sync_accept_on sync_reject_on table tagged task this throughout time
    timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 triand trior trireg type typedef union
    unique unique0 unsigned until until_with untyped use uwire var vectored virtual void wait
    wait_order wand weak weak0 weak1 while wildcard wire with within wone wor wreal xnor xor
""")
