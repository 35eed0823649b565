from probe_core.plugin import Domain

domain = Domain("bitvec", interface=1)
