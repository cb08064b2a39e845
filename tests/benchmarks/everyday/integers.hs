-- The twin of integers.fpl, on machine integers.

steps :: Int -> Int -> Int
steps n count
  | n == 1 = count
  | n `mod` 2 == 0 = steps (n `div` 2) (count + 1)
  | otherwise = steps (3 * n + 1) (count + 1)

longest :: Int -> Int -> Int -> Int
longest n best most
  | n == 0 = best
  | count > most = longest (n - 1) n count
  | otherwise = longest (n - 1) best most
  where count = steps n 0

euclid :: Int -> Int -> Int
euclid a b = if b == 0 then a else euclid b (a `mod` b)

divisors :: Int -> Int -> Int -> Int
divisors a b total
  | a == 0 = total
  | b == 0 = divisors (a - 1) (a - 1) total
  | otherwise = divisors a (b - 1) (total + euclid a b)

main :: IO ()
main = print [longest 500000 1 0, divisors 2500 2500 0]
