function mpc = small_grid
% A made-up grid of eight buses and six generators, one of them out of service.
% Its costs are quadratic, linear and piecewise linear.

mpc.version = '2';
mpc.baseMVA = 100;

%	bus	type	Pd	Qd	Gs	Bs	area	Vm	Va	baseKV	zone	Vmax	Vmin
mpc.bus = [
	1	3	0	0	0	0	1	1	0	220	1	1.1	0.9;
	2	2	35	8	0	0	1	1	0	220	1	1.1	0.9;
	3	1	92.5	21	0	0	1	1	0	220	1	1.1	0.9;
	4	2	48	12	0	0	1	1	0	220	1	1.1	0.9;
	5	1	110	30	0	0	1	1	0	220	1	1.1	0.9;
	6	2	27.5	6	0	0	1	1	0	220	1	1.1	0.9;
	7	1	74	18	0	0	1	1	0	220	1	1.1	0.9;
	8	2	13	3	0	0	1	1	0	220	1	1.1	0.9;
];

%	bus	Pg	Qg	Qmax	Qmin	Vg	mBase	status	Pmax	Pmin
mpc.gen = [
	1	0	0	90	-60	1	100	1	220	40;
	2	0	0	60	-40	1	100	1	140	20;
	4	0	0	30	-20	1	100	1	70	0;
	6	0	0	50	-30	1	100	1	120	15;
	6	0	0	20	-10	1	100	0	45	0;
	8	0	0	25	-15	1	100	1	60	0;
];

%	from	to	r	x	b	rateA	rateB	rateC	ratio	angle	status	angmin	angmax
mpc.branch = [
	1	2	0.008	0.06	0.02	250	0	0	0	0	1	-360	360;
	1	3	0.012	0.09	0.03	250	0	0	0	0	1	-360	360;
	2	5	0.010	0.08	0.02	200	0	0	0	0	1	-360	360;
	3	4	0.009	0.07	0.02	150	0	0	0	0	1	-360	360;
	4	5	0.014	0.11	0.03	150	0	0	0	0	1	-360	360;
	5	6	0.007	0.05	0.01	200	0	0	0	0	1	-360	360;
	6	7	0.011	0.08	0.02	150	0	0	0	0	1	-360	360;
	7	8	0.016	0.12	0.03	100	0	0	0	0	1	-360	360;
	8	3	0.018	0.14	0.04	100	0	0	0	0	1	-360	360;
];

% Model 2 lists n coefficients, highest power first; model 1 lists n points (MW, cost).
%	model	startup	shutdown	n
mpc.gencost = [
	2	0	0	3	0.018	17.5	240	0	0	0;
	2	0	0	3	0.035	19	120	0	0	0;
	2	0	0	2	8	0	0	0	0	0;
	1	0	0	3	15	380	60	1280	120	2900;
	2	0	0	3	0.06	30	60	0	0	0;
	2	0	0	3	0.09	21	30	0	0	0;
];
