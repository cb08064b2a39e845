-- The twin of relations.fpl. A relation's outputs are a tuple, bound lazily.

randoms :: Int -> Int -> [Int]
randoms n seed = if n == 0 then [] else seed `mod` 1000000 : randoms (n - 1) (seed * 48271 `mod` 2147483647)

partition :: Int -> [Int] -> ([Int], [Int])
partition _ [] = ([], [])
partition pivot (x : xs)
  | x < pivot = (x : low, high)
  | otherwise = (low, x : high)
  where (low, high) = partition pivot xs

quicksort :: [Int] -> [Int] -> [Int]
quicksort [] rest = rest
quicksort (x : xs) rest = quicksort low (x : quicksort high rest)
  where (low, high) = partition x xs

measure :: Int -> [Int] -> (Int, Int, Int)
measure _ [] = (0, 0, 0)
measure previous (x : xs) = (count + 1, total + x, max gap (x - previous))
  where (count, total, gap) = measure x xs

rounds :: Int -> Int
rounds 0 = 0
rounds n = count + total + gap + rounds (n - 1)
  where (count, total, gap) = measure 0 (quicksort (randoms 10000 n) [])

main :: IO ()
main = print (rounds 40)
