-- A factor as a charge on a dollar of reserves or of premium, after investment income.
create macro charge_after_income(risk, factor, adjustment, expense_ratio) as
case when risk = 'reserve' then (1 + factor) * adjustment - 1 else factor * adjustment + expense_ratio - 1 end;

-- The formula gives half weight to a company's own experience: its average over the industry's.
create macro own_experience_factor(factor, relativity) as factor * (1 + relativity) / 2;
