// Proportional fairness: a tenant values a rate x at weight · log(x), and its cost is the negative of that.

/** @type {import('allot').CostModule<{ weight: number }>} */
export default {
  value: (rates, { weight }) => rates.reduce((sum, rate) => sum - weight * Math.log(rate), 0),
  gradient: (rates, { weight }) => rates.map((rate) => -weight / rate),
};
