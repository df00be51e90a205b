-- A factor as a charge on a dollar of reserves or of premium, after investment income.
create macro charge_after_income(risk, factor, adjustment, expense_ratio) as
if(risk = 'reserve', (1 + factor) * adjustment - 1, factor * adjustment + expense_ratio - 1);
