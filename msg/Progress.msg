# How far the server is with a request to check or plan. Sent a few times a second, and once at its end.

string service      # check_placement, plan_placement or plan_disassembly
uint64 request      # counts these requests, to tell apart those that overlap
uint32 done         # poses checked, poses tried, or objects removed
uint32 total        # the most that there can be; a plan may finish sooner
bool finished
