-- The paper's example.
SELECT NodeId FROM CloudNodes WHERE 20 < utilization < 60 AND OS = UNIX
select * from CloudNodes where memory between 32 and 128 and rack = 'c';
