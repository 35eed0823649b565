"""The portfolio on several cores.

Once a task has proved not to be easy, the process is forked into *lanes*, and each goes on with
some of the strategies. The first process only merges what they find. It does that in order of
their *clocks*, which count work and not time, so a run can be repeated.
"""
